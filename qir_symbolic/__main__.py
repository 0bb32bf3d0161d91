from qir_symbolic.cli.main import run

run()
