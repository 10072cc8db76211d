title: Verify Sequence Warning KeepAliveInterval Lapsing Procedure / Methodology
layer: session
purpose: When CME falls silent, the client warns after one interval and terminates after two.
rules: [lapse-not-flagged, lapse-not-terminated, heartbeat-missed]
trigger: {after_step: 0, when_seen: {event: silence}}
steps:
  - {use: send-sequence, where: {KeepAliveIntervalLapsed: NotLapsed}}
  - text: After an interval of silence from CME, send a Sequence that flags the lapse.
    given: silence
    send: sequence
    where: {KeepAliveIntervalLapsed: Lapsed, exchange_silence: {at_least: 1, at_most: 2}}
  - text: With CME still silent, send Terminate, at the latest when a second interval has passed.
    send: terminate
    where: {exchange_silence: {at_least: 1, at_most: 3}}
