title: Cross Order Cancel
purpose: The client cancels the side of a cross that is left resting.
when: {cross: true, cross_cancel: true}
steps:
  - {use: cross}
  - {include: cross-trades}
  - {use: cancel, text: Cancel what is left of the sell side., about: sell}
  - {use: cancelled, about: sell}
