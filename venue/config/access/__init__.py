"""Who may connect, and with what proof: users, staff and FIX sessions."""
