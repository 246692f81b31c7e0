from navspan.cli import main

main(prog_name="navspan")
