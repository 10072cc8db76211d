title: Pre-Registration of Administrative Information in Service Gateway
purpose: The client registers party details with the Service Gateway, and lists them.
when: {party_details: pre-registered}
formats: pre-registered
steps:
  - {use: negotiate, text: Send Negotiate to the Service Gateway., not_checked: that the address is the Service Gateway's}
  - {include: negotiated-logon}
  - {use: define-party, text: Register a party definition., party: client, where: {PartyDetailsListReqID: {not: 0}}}
  - {use: party-defined, party: client}
  - {text: Ask for the list of definitions., send: party-list-request, id: list}
  - text: Receive the list, to its last fragment.
    receive: party-list-report
    where: {RequestResult: ValidRequest, TotNumParties: {above: 0}, LastFragment: 1}
    shows: [TotNumParties, LastFragment]
