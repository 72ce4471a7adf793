"""OPS-5 in the failover rounds. Logins change on the leader alone, so every takeover is by an older configuration."""

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient

FIRM = {"role": "desk", "users": {"rota": {"password": "pw0"}}, "sessions": {"ROTA": {"fix": "4.4", "password": "pw0"}}}


class Withdrawals:
    def __init__(self):
        self.round = 0
        self._lasting, self._ended = [], []  # tokens and keys

    def make(self, leader):
        """Replace an operator, a user's password, a session's password and a key."""
        self.round += 1
        login, olga = {"password": f"pw{self.round}"}, HttpClient(leader.http_port, "olga")
        staff = {f"temp{number}": None for number in range(self.round)}
        staff[f"temp{self.round}"] = {"role": "operator", **login}
        rota = {"users": {"rota": login}, "sessions": {"ROTA": login}}
        assert leader.reload({"staff": staff, "firms": {"rota": rota}}) == ""
        if f"user temp{self.round - 1} is not in this configuration" in str(olga.get("/ops/logins")):
            olga.post(f"/users/temp{self.round - 1}/withdraw")  # this node's file never had it to take out
        for key in olga.get("/keys"):
            olga.delete(f"/keys/{key['id']}")
        temp = HttpClient(leader.http_port, f"temp{self.round}", login["password"])
        self._ended += self._lasting
        self._lasting = [temp.token, olga.post("/keys", label="trial", may=["read"])["key"]]

    def faults(self, leader):
        port, new, old = leader.http_port, self.round, self.round - 1

        def logs_in(user, number):
            return HttpClient(port).request("POST", "/login", {"user": user, "password": f"pw{number}"}).status == 200

        def logs_on(number):
            with FixClient("ROTA") as client:
                answer = client.try_log_on(leader.fix_port, reset=True, fields={554: f"pw{number}"})
                return answer is not None and answer.kind == "A"

        def works(token):
            return HttpClient(port).request("GET", "/me", headers={"Authorization": f"Bearer {token}"}).status == 200

        if logs_in(f"temp{old}", old) or logs_in("rota", old) or logs_on(old) or any(map(works, self._ended)):
            yield f"after round {new}, something that was withdrawn logged in"
        if not all([logs_in(f"temp{new}", new), logs_in("rota", new), logs_on(new), *map(works, self._lasting)]):
            yield f"after round {new}, a new login, token or key did not work"
