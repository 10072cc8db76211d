title: Committed Cross (C-Cross) Rejection
purpose: The client handles the reject of a committed cross.
when: {cross: true, c_cross: true}
steps:
  - {use: cross, text: Send a committed cross for more than 10 on each side., where: {committed: true}, essential: committed}
  - {use: business-rejected}
