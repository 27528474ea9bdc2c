"""The command that opens the local page."""

from pathlib import Path

import click

from tankframe.cli.shared import plugins_option
from tankframe.outputs.text import printable


@click.command()
@click.argument("folder", default=".", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--port", type=click.IntRange(0, 65535), default=0, help="The port to listen on; a free one by default.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
@plugins_option
def serve(folder: Path, port: int, no_browser: bool, plugins_dirs: tuple[Path, ...]) -> None:
    """Open a page in your browser that leads from a workbook to a report. It keeps its files in FOLDER."""
    import webbrowser

    from tankframe.web.server import LocalServer

    server = LocalServer(folder, port, plugins_dirs)
    click.echo(printable(f"Serving {folder.resolve()} to this computer only. Press Ctrl+C to stop."))
    click.echo(server.address)
    if not no_browser:
        webbrowser.open(server.address)
    server.run()
