"""Reading lifetimes from files as people save them. Whatever is ambiguous is asked, never guessed."""
