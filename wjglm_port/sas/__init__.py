"""SAS scripts in and out: run one with `script.run_sas`, or write one with `export`."""
