from simvenue.ops.cli import main

main()
