"""What it takes to read a whole input of posts, be it a file or a data frame."""
