"""An option that is given twice adds up or is refused. click would keep the last, and drop the other in silence."""

from copy import copy

import click

from sphexact.common.limits import shown
from sphexact.errors import InputError


def refuse_repeats(command: click.Command, arguments: list[str], parent: click.Context) -> None:
    """Looks through the arguments of a command and of its subcommands. The same value twice loses nothing."""
    probe = copy(command)
    probe.params = [_collecting(param) for param in command.params]
    context = click.Context(probe, parent, resilient_parsing=True)  # other faults are left to the real parser
    given, rest, _ = probe.make_parser(context).parse_args(list(arguments))
    for param in filter(_keeps_the_last, command.params):
        values = list(dict.fromkeys(given.get(param.name or "") or ()))
        if len(values) > 1:
            name = max(param.opts, key=len)
            raise InputError(f"{name} is given twice, as {shown(values[0])} and {shown(values[1])}: give it once.")
    if isinstance(command, click.Group) and rest and (subcommand := command.get_command(context, rest[0])):
        refuse_repeats(subcommand, rest[1:], context)


def _keeps_the_last(param: click.Parameter) -> bool:
    return isinstance(param, click.Option) and not param.multiple and not param.count


def _collecting(param: click.Parameter) -> click.Parameter:
    twin = copy(param)
    twin.multiple = param.multiple or _keeps_the_last(param)
    return twin
