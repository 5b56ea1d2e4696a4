from turborx.cli import main

main()
