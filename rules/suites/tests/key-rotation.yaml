title: Mid-Week Key Rotation
layer: session
purpose: The client logs on with one key pair, logs off, and logs on with another.
when: {key_rotation: true}
rules: [Logon, Client's numbers]
trigger:
  after_step: 5
  when_seen:
    send: [negotiate, establish]
    connection: any
    where: {AccessKeyID: {not: $first.AccessKeyID}, gateway: {not: $first.other_segments}}
steps:
  - text: Log on with the first key pair.
    in_order: [{use: establish, id: first}, {use: established}]
  - {include: heartbeats-and-logoff}
  - text: Log on to the same segment with a second key pair.
    in_order:
      - use: establish
        connection: any
        where: {AccessKeyID: {not: $first.AccessKeyID}, gateway: {not: $first.other_segments}}
      - {use: established}
  - {include: heartbeats}
