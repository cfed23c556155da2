"""The variable load that a case states, as blocks or a history, read into batches of cycles."""
