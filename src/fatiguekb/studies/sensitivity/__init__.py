"""Which inputs and empirical factors move a case's answers most."""
