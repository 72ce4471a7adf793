"""What happened on each session, and why, in words for staff and for the peer."""
