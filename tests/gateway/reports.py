"""What a back office would check in the reports that a client has received. No test's verdict looks at these sums."""

from collections import Counter

from samples.client import ACK, ADDENDUM, FILL, REPLACED

from .clients import BUY, SPREAD_ADDENDUM, SPREAD_FILL


def unsound_reports(client):
    numbered = {(each["UUID"], each["SeqNum"]): each for each in client.heard if "SeqNum" in each}
    reports = [numbered[key] for key in sorted(numbered, key=lambda key: (key[0] or client.uuid, key[1]))]
    left, filled, exec_ids = {}, Counter(), Counter(each["ExecID"] for each in reports if "ExecID" in each)
    for report in reports:
        template, order = report["template"], report.get("OrderID")
        holds = {"its ExecID is its own": exec_ids[report.get("ExecID")] <= 1}
        if template in (ACK, REPLACED, FILL, SPREAD_FILL):
            echoed = client.identity["SenderID"].upper(), client.identity["Location"]
            holds["it echoes SenderID and Location"] = (report["SenderID"], report["Location"]) == echoed
        if template in (ACK, REPLACED):
            left[order] = report.get("LeavesQty", report["OrderQty"])
        elif template in (FILL, SPREAD_FILL):
            quantity, price, limit = report["LastQty"], report["LastPx"], report["Price"]
            filled[order] += quantity
            left[order] = left.get(order, report["OrderQty"]) - quantity
            holds |= {
                "CumQty is the sum of the fills": report["CumQty"] == filled[order],
                "LeavesQty is what the fills leave": report["LeavesQty"] == left[order] >= 0,
                "OrdStatus fits LeavesQty": report["OrdStatus"] == (1 if report["LeavesQty"] else 2),
                "NoFills adds up": 0 < quantity == sum(each["FillQty"] for each in report["NoFills"]),
                "NoOrderEvents adds up": quantity == sum(each["OrderEventQty"] for each in report["NoOrderEvents"]),
                "LastPx is within the limit": price <= limit if report["Side"] == BUY else price >= limit,
            }
        elif template in (ADDENDUM, SPREAD_ADDENDUM):
            holds["it amends a trade of its order's"] = filled[order] > 0
        yield from (f"{template} with SeqNum {report['SeqNum']}: untrue that {it}" for it in holds if not holds[it])
