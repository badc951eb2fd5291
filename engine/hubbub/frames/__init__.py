"""`find_stories`: a replay of the posts of a data frame or a list, held in memory."""
