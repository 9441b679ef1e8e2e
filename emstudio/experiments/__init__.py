"""Many runs that answer one question. Each experiment is a seeded generator of results."""
