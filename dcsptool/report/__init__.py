"""Tables and trees for people, as functions of results. Names from files go in as Text, never as markup."""
