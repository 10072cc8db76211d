title: Request for Cross Rejection
purpose: The client handles the reject of a cross.
when: {cross: true, either: [{r_cross_equity: true}, {r_cross_other: true}]}
steps:
  - {use: cross, where: {CrossType: {not: 21}}}
  - {use: business-rejected}
