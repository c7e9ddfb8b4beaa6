"""JupyterLab's configuration: Run All stops at the first cell that fails.

JupyterLab sends all cells at once, and expects the kernel to drop the rest after an error. Deno's
kernel runs them all the same, on stale variables. So the server holds them back, and sends each
only when the one before it has succeeded.
"""

import json
from collections import deque
from typing import Any, NamedTuple

from jupyter_client.jsonutil import json_default
from jupyter_server.services.kernels.connection.base import (
    deserialize_msg_from_ws_v1,
    serialize_msg_to_ws_v1,
)
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection

Message = dict[str, Any]

# A websocket carries messages as JSON, or in this binary form with these parts.
BINARY = "v1.kernel.websocket.jupyter.org"
PARTS = ("header", "parent_header", "metadata", "content")


class Request(NamedTuple):
    raw: Any
    message: Message


class OneCellAtATime(ZMQChannelsWebsocketConnection):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        # The first is with the kernel, and the others wait.
        self._requests: deque[Request] = deque()

    def _unpacked(self, parts: list[bytes]) -> Message:
        return {name: self.session.unpack(part) for name, part in zip(PARTS, parts)}

    def handle_incoming_message(self, incoming_msg: Any) -> None:
        if self.subprotocol == BINARY:
            message = self._unpacked(deserialize_msg_from_ws_v1(incoming_msg)[1])
        else:
            message = json.loads(incoming_msg) if isinstance(incoming_msg, str) else {}
        if message.get("header", {}).get("msg_type") == "execute_request":
            self._requests.append(Request(incoming_msg, message))
            if len(self._requests) > 1:
                return
        super().handle_incoming_message(incoming_msg)

    def _on_zmq_reply(self, stream: Any, msg_list: Any) -> None:
        super()._on_zmq_reply(stream, msg_list)
        if not self._requests or getattr(stream, "channel", None) != "shell":
            return
        reply = self._unpacked(msg_list) if self.subprotocol == BINARY else msg_list
        request = self._requests[0].message
        if reply["parent_header"].get("msg_id") != request["header"]["msg_id"]:
            return
        self._requests.popleft()
        if reply["content"]["status"] != "ok" and request["content"].get("stop_on_error", True):
            while self._requests:
                self._abort(self._requests.popleft().message)
        if self._requests:
            super().handle_incoming_message(self._requests[0].raw)

    def _abort(self, request: Message) -> None:
        for channel, kind, content in [
            ("shell", "execute_reply", {"status": "aborted", "execution_count": None}),
            ("iopub", "status", {"execution_state": "idle"}),
        ]:
            message = self.session.msg(kind, content=content, parent=request["header"])
            if self.subprotocol == BINARY:
                packed = serialize_msg_to_ws_v1(message, channel, self.session.pack)
                self.write_message(packed, binary=True)
            else:
                self.write_message(json.dumps({**message, "channel": channel}, default=json_default))

    def on_kernel_restarted(self) -> None:
        self._requests.clear()
        super().on_kernel_restarted()


config = get_config()  # Jupyter defines it in a configuration file.
config.ServerApp.kernel_websocket_connection_class = OneCellAtATime
