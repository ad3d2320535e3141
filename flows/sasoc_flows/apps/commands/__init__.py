"""One module per command. Each is imported only when its command runs, so the others stay quick."""
