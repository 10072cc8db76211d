"""For a person: one gateway serves until it is stopped, and tests are started on it one at a time."""

import sys
from contextlib import AsyncExitStack

from ...reports.words.wording import NOT_CME
from .addresses import CONTROL_PORT, GATEWAY_PORT, LOOPBACK, Address, bound, listeners
from .control import Control
from .director import Director
from .stage import Stage

_SWITCH_SECONDS = 0.0005
"""How long the thread that judges may keep the gateway waiting."""


async def serve(stage: Stage, page: Address | None) -> None:
    async with AsyncExitStack() as stack:
        sockets = {role: stack.enter_context(each) for role, each in listeners(stage.addresses, GATEWAY_PORT).items()}
        control_socket = stack.enter_context(bound("--control", page or Address(LOOPBACK, CONTROL_PORT)))
        stack.enter_context(stage.recorder.opened(stage.against.suite.name))
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)
        exchange = stage.exchange(sockets)
        director = Director(stage, exchange)
        control = Control(director, control_socket)
        stack.callback(director.close)
        await stack.enter_async_context(control.serving())
        await stack.enter_async_context(exchange.serving())
        lines = {role.name.capitalize(): str(address) for role, address in exchange.addresses.items()}
        kept = stage.recorder.path if stage.is_kept else "not kept; --record FILE keeps it"
        for label, text in (lines | {"Page": control.url, "Recording": kept}).items():
            stage.tell(f"{label + ':':<11}{text}")
        stage.tell(NOT_CME)
        stage.tell("Start a test from the page. Ctrl-C ends the rehearsal with its report.")
        director.start_next()
        await director.follow()
