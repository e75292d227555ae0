from globe.cli import main

main()
