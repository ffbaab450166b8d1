"""The proof that preprocessing kept the count: its log, and a checker that shares no logic with it."""
