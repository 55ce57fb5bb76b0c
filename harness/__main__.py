from harness.cli.main import console

raise SystemExit(console())
