<template>
  <span hidden></span>
</template>

<script>
// The browser keeps sessionStorage for each tab, through reloads. If it allows none, each load starts afresh.
module.exports = {
  mounted() {
    const address = new URL(location.href), language = address.searchParams.get("language");
    // Left in the address, it would undo a later choice of language at each reload.
    address.searchParams.delete("language");
    history.replaceState(history.state, "", address);
    // A page that the Back button brings out of the browser's cache has lost its connection.
    addEventListener("pageshow", (event) => event.persisted && location.reload());
    this.enter({ key: this.stored((storage) => storage.getItem("abm-tab")), language });
  },
  watch: {
    own_key(key) {
      this.stored((storage) => storage.setItem("abm-tab", key));
    },
  },
  methods: {
    stored(use) {
      try {
        return use(sessionStorage);
      } catch {
        return null;
      }
    },
  },
};
</script>
