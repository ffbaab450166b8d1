from bpe.cli.main import main

main()
