"""ManualOrderIndicator: its two values, and whether they agree with the profile."""

from . import spares, trips
from .moves import acknowledge_fill, list_parties, logged_on, on_demand, reject, working

ATS = '[interview]\norder_entry_modes = ["ats"]\n'
MANUAL = '[interview]\norder_entry_modes = ["manual"]\n'
SEMI_AUTOMATED = '[interview]\norder_entry_modes = ["semi-automated"]\n'
BOTH = '[interview]\norder_entry_modes = ["ats", "manual"]\n'
BY_SENDER = BOTH + '[sender_modes]\nALGO1 = "ats"\nDESK1 = "manual"\n'


def send_both_values(script, **fields):
    client = logged_on(script)
    for value in (0, 1):
        working(client, ManualOrderIndicator=value, **fields)


@trips("manual-indicator-invalid")
def orders_with_two_and_is_rejected(script):
    client = logged_on(script)
    return reject(client, client.order(ManualOrderIndicator=2).sent, 100, RefTagID=1028)


@trips("manual-indicator-invalid")
def cancels_with_null(script):
    client = logged_on(script)
    return client.cancel(working(client), ManualOrderIndicator=255).frame


@trips("manual-indicator-invalid", profile=ATS)
def quotes_with_the_letter_n(script):
    return logged_on(script).quote(ManualOrderIndicator=ord("N")).frame


@trips("manual-indicator-invalid")
def acknowledges_a_fill_with_the_digit_one_as_text(script):
    return acknowledge_fill(logged_on(script), ManualOrderIndicator=ord("1")).frame


@spares("manual-indicator-invalid")
def changes_the_value_in_a_replace(script):
    client = logged_on(script)
    order = working(client)
    client.replaced(order, client.replace(order, ManualOrderIndicator=1))


@spares("manual-indicator-invalid")
def acknowledges_a_fill_in_a_version_without_the_field(script):
    script.version = 4
    acknowledge_fill(logged_on(script))


@spares("manual-indicator-invalid")
def the_exchange_leaves_it_null_in_a_reject(script):
    client = logged_on(script)
    reject(client, client.order().sent, 2, ManualOrderIndicator=None)


@trips("manual-indicator-mismatch", profile=ATS)
def an_automated_system_marks_an_order_manual(script):
    return working(logged_on(script), ManualOrderIndicator=1).sent.frame


@trips("manual-indicator-mismatch", profile=MANUAL)
def a_manual_system_marks_only_its_cancel_automated(script):
    client = logged_on(script)
    return client.cancel(working(client, ManualOrderIndicator=1), ManualOrderIndicator=0).frame


@trips("manual-indicator-mismatch", profile=MANUAL)
def a_manual_system_marks_a_quote_automated(script):
    return logged_on(script).quote().frame


@trips("manual-indicator-mismatch", profile=BY_SENDER)
def an_automated_sender_marks_an_order_manual(script):
    return working(logged_on(script), SenderID="ALGO1", ManualOrderIndicator=1).sent.frame


@trips("manual-indicator-mismatch", profile=BY_SENDER)
def a_manual_sender_in_lower_case_marks_an_order_automated(script):
    return working(logged_on(script), SenderID="desk1").sent.frame


@spares("manual-indicator-mismatch")
def there_is_no_profile(script):
    send_both_values(script)


@spares("manual-indicator-mismatch", profile='suite = "cgw"')
def the_profile_names_no_mode(script):
    send_both_values(script)


@spares("manual-indicator-mismatch", profile=BOTH)
def a_system_with_both_modes_sends_both_values(script):
    send_both_values(script)


@spares("manual-indicator-mismatch", profile=SEMI_AUTOMATED)
def a_semi_automated_system_sends_both_values(script):
    send_both_values(script)


@spares("manual-indicator-mismatch", profile=BY_SENDER)
def a_sender_that_the_profile_omits_sends_both_values(script):
    send_both_values(script, SenderID="DESK2")


@spares("manual-indicator-mismatch", profile=BY_SENDER)
def a_person_cancels_the_order_of_an_algorithm(script):
    client = logged_on(script)
    order = working(client, SenderID="ALGO1")
    client.cancel(order, SenderID="DESK1", ManualOrderIndicator=1)
    client.cancelled(order, SenderID="DESK1")


@spares("manual-indicator-mismatch", profile=MANUAL)
def a_manual_system_sends_party_messages_which_lack_the_field(script):
    client = on_demand(script)
    working(client, ManualOrderIndicator=1)
    list_parties(client, firms=["123"])


@spares("manual-indicator-mismatch", profile=ATS)
def the_exchange_reports_a_cancel_that_a_person_made(script):
    client = logged_on(script)
    client.cancelled(working(client), ManualOrderIndicator=1, OrigOrderUser="ABC123", CancelText="DEF123")
