<template>
  <dialog class="abm-dialog abm-ranking" :aria-label="texts.ranking.title" @cancel.prevent="act({ do: 'cancel' })">
    <template v-if="ranking">
      <header>
        <h2>{{ texts.ranking.title }}</h2>
        <button type="button" @click="act({ do: 'cancel' })">{{ ranking.rows ? texts.close : texts.cancel }}</button>
      </header>
      <template v-if="ranking.rows">
        <p>{{ ranking.lead }}</p>
        <ul><li v-for="own in ranking.terms" :key="own.name"><b>{{ own.name }}</b> {{ own.terms }}</li></ul>
        <p v-if="ranking.ideal" class="abm-warning">{{ texts.ranking.ideal }}</p>
        <p v-if="ranking.uneven" class="abm-warning">{{ texts.ranking.uneven }}</p>
        <p v-if="ranking.rows.some((row) => row.unfinished)" class="abm-warning">{{ texts.ranking.unfinished }}</p>
        <p v-for="own in ranking.warnings" :key="own" class="abm-warning">{{ own }}</p>
        <table>
          <thead><tr><th v-for="own in texts.ranking.columns" :key="own" scope="col">{{ own }}</th></tr></thead>
          <tbody>
            <tr v-for="(row, at) in ranking.rows" :key="at" :class="{ 'abm-best': row.best }">
              <th scope="row">
                <i v-for="(on, rule) in row.rules" :key="rule" :class="{ on }" :title="ranking.terms[rule].name">{{ on ? rule + 1 : "" }}</i>
                {{ row.rules.includes(true) ? "" : texts.ranking.none }} {{ row.unfinished ? "*" : "" }}
              </th>
              <td v-for="(cell, column) in row.cells" :key="column">{{ cell }}</td>
              <td>{{ row.verdict }}</td>
            </tr>
          </tbody>
        </table>
        <p class="abm-note">{{ texts.ranking.note }}</p>
      </template>
      <template v-else>
        <progress :value="ranking.done" :max="ranking.total || 1" :aria-label="texts.ranking.title"></progress>
        <p>{{ ranking.text }}</p>
      </template>
    </template>
  </dialog>
</template>

<script>
module.exports = {
  mounted() {
    requestAnimationFrame(this.show); // After a reload it is open from the start, once it is on the page.
  },
  updated() {
    this.show();
  },
  methods: {
    show() {
      if (this.ranking && !this.$el.open && this.$el.isConnected) this.$el.showModal();
      if (!this.ranking) this.$el.close();
    },
  },
};
</script>
