"""Checking logon signatures. It is apart from the other rules so that the secrets can stay in the calling process."""

import base64
import binascii
import re

from ..protocol.signing import Signed
from .settings_file import SettingsFile


class Keys:
    def __init__(self, text: str, origin: str) -> None:
        """No message quotes the file, since any part of it may be a secret."""
        file = SettingsFile(text, origin, secret=True)
        tables = {name.casefold(): table for name, table in file.content.items()}
        if set(tables) != {"keys"} or not isinstance(tables["keys"], dict) or not tables["keys"]:
            raise file.fault("", 'expected only a [keys] table, with lines such as ACCESSKEYID = "secret"')
        self._secrets: dict[str, bytes] = {}
        for key_id, secret in tables["keys"].items():
            try:
                if not isinstance(secret, str) or not re.fullmatch(r"[\w+/-]+=*", secret.strip(), re.ASCII):
                    raise binascii.Error
                self._secrets[key_id.strip()] = base64.urlsafe_b64decode(secret.strip().rstrip("=") + "==")
            except binascii.Error:
                raise file.fault(key_id, "the secret is not base64url text in quotes") from None
        self._folded = {key_id.casefold(): secret for key_id, secret in self._secrets.items()}

    @property
    def ids(self) -> list[str]:
        return list(self._secrets)

    def __repr__(self) -> str:
        return f"<{len(self._secrets)} keys>"

    def __reduce__(self) -> tuple[()]:
        raise TypeError("secrets must not leave the calling process")

    def verify(self, signed: Signed) -> bool | None:
        """None if the logon's key is not among these."""
        secret = self._secrets.get(signed.key_id) or self._folded.get(signed.key_id.casefold())
        return None if secret is None else signed.is_by(secret)
