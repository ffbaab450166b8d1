"""Work on other cores: in threads, and in a child process."""
