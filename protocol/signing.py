"""The text that a Negotiate or an Establish signs, and its signature."""

import hmac
from typing import Any, NamedTuple, Protocol

SYSTEM_FIELDS = ("TradingSystemName", "TradingSystemVersion", "TradingSystemVendor")
_NEGOTIATE = ("RequestTimestamp", "UUID", "Session", "Firm")
SIGNED_FIELDS = {"negotiate": _NEGOTIATE, "establish": (*_NEGOTIATE, *SYSTEM_FIELDS, "NextSeqNo", "KeepAliveInterval")}


class Logon(Protocol):
    @property
    def kind(self) -> str: ...

    def __getitem__(self, name: str, /) -> Any: ...


class Signed(NamedTuple):
    key_id: str
    text: bytes
    signature: bytes

    @classmethod
    def of(cls, logon: Logon) -> "Signed":
        text = "\n".join(str(logon[name]) for name in SIGNED_FIELDS[logon.kind])
        return cls(logon["AccessKeyID"] or "", text.encode("latin-1"), logon["HMACSignature"] or b"")

    def is_by(self, secret: bytes) -> bool:
        return hmac.digest(secret, self.text, "sha256") == self.signature
