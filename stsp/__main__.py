from stsp.cli import main

main()
