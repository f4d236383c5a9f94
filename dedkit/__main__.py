from dedkit.cli.app import main

main()
