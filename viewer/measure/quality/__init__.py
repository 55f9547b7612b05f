"""`ddtview quality`: how well each method restores a reduced picture. Start at run.py."""
