title: Beginning of Week Logon
layer: session
purpose: The client logs on with a new UUID and starts its numbers at 1.
rules: [Logon, Client's numbers]
steps:
  - {use: negotiate, where: {service_gateway: false}, not_checked: that it is the first logon of the week}
  - {include: negotiated-logon}
  - {include: heartbeats}
