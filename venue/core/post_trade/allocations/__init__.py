"""Dividing fills among a firm's accounts, and telling the brokers that hold them (ORD-9)."""
