"""Tests of fit, and of one model against another."""
