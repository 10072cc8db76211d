title: Create a Tailor Made US Repo
purpose: The client creates a US repo, and trades it.
when: {tailor_made_repos: us}
steps:
  - use: define-instrument
    text: Ask for a repo, with MaxNoOfSubstitutions.
    where: {SecuritySubType: REPO, MaxNoOfSubstitutions: {not: null}}
  - {use: instrument-defined, where: {Currency: [USD, null]}}
  - {include: repo-order}
