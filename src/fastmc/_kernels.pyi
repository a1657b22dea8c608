# Importing it is its only use.
