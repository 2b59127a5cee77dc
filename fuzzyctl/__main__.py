from fuzzyctl.cli.main import main

main(prog_name="fuzzyctl")
