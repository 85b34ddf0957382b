"""Marei, Aljohani, Alghamdi and Mohamed: stress-strength reliability from k-records of the EFWE law."""
