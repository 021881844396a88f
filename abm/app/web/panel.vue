<template>
  <aside class="abm-panel" :aria-label="texts.controls" :data-revision="revision">
    <details v-for="block in blocks" :key="block.name" :open="block.open" :class="'abm-block-' + block.name">
      <summary><h2>{{ block.title }}</h2></summary>
      <p v-if="block.name === 'demography'" class="abm-note"><span class="abm-mark">↻</span> {{ texts.marks }}</p>
      <div v-for="own in rows(block)" :key="own.key" :data-key="own.key"
           :class="['abm-control', own.kind, own.role, { 'abm-pending': own.pending }]">
        <span class="abm-name" :title="own.help">
          <label :for="id(own)" :id="id(own) + 'label'">{{ own.label }}</label>
          <span v-if="own.rebuilds" class="abm-mark" role="img" :aria-label="texts.rebuilds" :title="texts.rebuilds">↻</span>
        </span>
        <button type="button" class="abm-ask" :aria-label="texts.help" :aria-describedby="id(own) + 'label'"
                :aria-expanded="String(!!shown[own.key])" @click="toggle(own.key)">?</button>
        <button v-if="own.kind === 'switch'" type="button" role="switch" :id="id(own)" :aria-checked="String(own.value)"
                @click="set(own, !own.value)"></button>
        <select v-else-if="own.kind === 'choice'" :id="id(own)" :value="own.value" @change="set(own, $event.target.value)">
          <option v-for="option in own.options" :key="option.value" :value="option.value">{{ option.label }}</option>
        </select>
        <div v-else-if="own.kind === 'several'" role="group" :aria-label="own.label">
          <button v-for="option in own.options" :key="option.value" type="button" :aria-pressed="String(own.value.includes(option.value))"
                  @click="set(own, toggled(own, option.value))">{{ option.label }}</button>
        </div>
        <template v-else>
          <input type="text" inputmode="decimal" :id="id(own)" :aria-label="own.fullLabel" :value="typed(own)" :placeholder="own.placeholder"
                 :aria-describedby="id(own) + 'unit'" @input="note(own, $event.target.value)" @change="send" @blur="send">
          <input v-if="own.span" type="range" :aria-label="own.fullLabel || own.label" :min="own.span[0]" :max="own.span[1]" :step="own.span[2]"
                 :value="slid(own)" @input="note(own, Number($event.target.value))" @change="keyIsDown || send()"
                 @keydown="keyIsDown = true" @keyup="send" @blur="send">
          <small v-if="own.span" :id="id(own) + 'unit'">{{ own.unit }}</small>
        </template>
        <button v-if="own.status" type="button" class="abm-status" :aria-expanded="String(!!shown[own.folds])"
                @click="toggle(own.folds)">{{ own.status }}</button>
        <p v-if="shown[own.key]" class="abm-note">{{ own.help }}</p>
      </div>
    </details>
  </aside>
</template>

<script>
module.exports = {
  data() {
    // An entry is the visitor's until it has been answered, so that a redraw cannot wipe it.
    return { shown: {}, entry: null, keyIsDown: false };
  },
  watch: {
    revision() {
      if (this.entry && this.entry.sent) this.entry = null;
    },
  },
  methods: {
    rows(block) {
      return block.controls.flatMap((own) => (own.status ? this.withTerms(own) : [own]));
    },
    // A switch, its compliance if it has one, and a line of status that folds the other terms out.
    withTerms({ status, ...own }) {
      const isCompliance = (term) => term.key.endsWith(".compliance"), folds = `${own.key} terms`;
      const compliance = own.terms.filter(isCompliance).map((term) => (
        { ...term, role: "abm-compliance", fullLabel: `${term.label}: ${own.label}` }));
      const always = [{ ...own, role: "abm-rule" }, ...compliance];
      Object.assign(always[always.length - 1], { status, folds });
      const folded = this.shown[folds] ? own.terms.filter((term) => !isCompliance(term)) : [];
      return [...always, ...folded.map((term) => ({ ...term, role: "abm-term" }))];
    },
    id(own) {
      return `abm-${this._uid}-${own.key}`;
    },
    set(own, value) {
      this.act({ do: "set", key: own.key, value });
    },
    toggle(name) {
      this.$set(this.shown, name, !this.shown[name]);
    },
    toggled(own, name) {
      return own.options.map((option) => option.value).filter((value) => own.value.includes(value) !== (value === name));
    },
    note(own, value) {
      this.entry = { key: own.key, value, sent: false };
    },
    send() {
      this.keyIsDown = false;
      if (!this.entry || this.entry.sent) return;
      this.entry.sent = true;
      this.set(this.entry, this.entry.value);
    },
    entered(own) {
      return this.entry && this.entry.key === own.key ? this.entry.value : null;
    },
    typed(own) {
      const value = this.entered(own);
      return typeof value === "number" ? String(value).replace(".", this.texts.decimal) : value === null ? own.value : value;
    },
    slid(own) {
      return typeof this.entered(own) === "number" ? this.entry.value : own.position;
    },
  },
};
</script>
