"""Regenerates frozen tables: python -m linefield_references [NAME ...]"""

import argparse

from linefield_references import even_table, frozen, layers, line_theory, peers
from linefield_references.dense import tables as dense_tables


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m linefield_references", description="Regenerates frozen tables.")
    commands = peers.COMMANDS | dense_tables.COMMANDS | {"infinite_wire": line_theory.table, "layers": layers.table}
    commands[even_table.NAME] = even_table.table
    known = [*frozen.GENERATORS, *commands]
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(known)}; by default all mpmath tables")
    for name in parser.parse_args().names or frozen.GENERATORS:
        if name not in known:
            parser.error(f"{name} is none of {', '.join(known)}")
        print(name, flush=True)
        if name in commands:
            commands[name]()
        else:
            frozen.regenerate(name)


if __name__ == "__main__":
    main()
