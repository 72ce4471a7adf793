"""`venue certify`: a throwaway sandbox that leads one client through a checklist."""
