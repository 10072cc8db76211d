title: Create a Tailor Made EU Repo
purpose: The client creates a European repo, and trades it.
when: {tailor_made_repos: eu}
steps:
  - {use: define-instrument, text: Ask for a repo., where: {SecuritySubType: REPO}}
  - text: Receive the response that creates the repo, in a currency other than dollars or without the substitutions of a US repo.
    one_of:
      - {use: instrument-defined, where: {Currency: {not: [USD, null]}}}
      - {use: instrument-defined, where: {Currency: null, MaxNoOfSubstitutions: null}}
  - {include: repo-order}
