"""What both the advice sheet and the report say, in words for a manager."""
