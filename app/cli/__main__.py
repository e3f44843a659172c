from facetwise.app.cli import main

main(prog_name="facetwise")
