from dcsptool.cli import main

main()
