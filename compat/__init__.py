"""The guard of compatibility: what each release did, set beside what the package does today."""
