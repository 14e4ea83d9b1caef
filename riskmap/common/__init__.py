"""What every folder may use: errors, files, TOML schemas, progress, figures and pages."""
