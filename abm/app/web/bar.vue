<template>
  <header :class="['abm-bar', { 'abm-large': large }]" :data-revision="revision">
    <div class="abm-row">
      <h1>City ABM</h1>
      <select :aria-label="texts.scenario" :title="texts.scenario" :value="bar.scenario" class="abm-scenario"
              @change="act({ do: 'choose', name: $event.target.value })">
        <option v-for="own in bar.scenarios" :key="own.value" :value="own.value" :selected="own.value === bar.scenario">{{ own.label }}</option>
      </select>
      <p class="abm-description" :title="bar.description">{{ bar.description }}</p>
      <button type="button" class="abm-quiet" @click="$refs.guide.showModal()">{{ texts.guide.title }}</button>
      <button type="button" class="abm-type" :aria-label="texts.large" :title="texts.large_help" :aria-pressed="String(large)"
              @click="enlarge"><small>A</small>A</button>
      <select :aria-label="texts.language" :value="bar.language" class="abm-language"
              @change="act({ do: 'translate', language: $event.target.value })">
        <option v-for="(name, code) in bar.languages" :key="code" :value="code">{{ name }}</option>
      </select>
      <a v-if="bar.analysis" :href="bar.analysis" :title="texts.analyse_help" class="abm-analyse">{{ texts.analyse }}</a>
    </div>
    <div class="abm-row">
      <label v-for="own in bar.numbers" :key="own.key" :title="own.help" :class="{ 'abm-pending': own.pending }">
        {{ own.label }} <span v-if="own.rebuilds" class="abm-mark" aria-hidden="true">↻</span>
        <input type="text" inputmode="numeric" :value="entry.key === own.key ? entry.value : own.value" :name="own.key"
               @input="entry = { key: own.key, value: $event.target.value, sent: false }" @change="send" @blur="send">
      </label>
      <button type="button" :class="{ 'abm-due': bar.pending }" :title="texts.set_up_help"
              @pointerdown="seen = revision" @click="act({ do: 'set_up', revision: $event.detail ? seen : revision })">
        <span aria-hidden="true">↻</span> {{ texts.set_up }}
      </button>
      <button type="button" class="abm-rank" :title="texts.ranking.title" @click="act({ do: 'rank' })">{{ texts.ranking.button }}</button>
      <span class="abm-gap"></span>
      <button v-for="what in ['results', 'scenario']" :key="what" type="button" class="abm-quiet abm-file"
              :aria-label="texts.download[what]" :title="texts.download[what]" @click="act({ do: 'download', what })">↓ {{ texts[what] }}</button>
      <button type="button" class="abm-quiet abm-file" :aria-label="texts.upload_help" :title="texts.upload_help"
              @click="$refs.file.click()">↑ {{ texts.upload }}</button>
      <input ref="file" type="file" accept=".toml,.txt" hidden @change="upload">
    </div>
    <dialog ref="guide" class="abm-dialog abm-guide" :aria-label="texts.guide.title">
      <header>
        <h2>{{ texts.guide.title }}</h2>
        <button type="button" @click="$refs.guide.close()">{{ texts.close }}</button>
      </header>
      <dl>
        <template v-for="[topic, text] in texts.guide.steps">
          <dt :key="topic">{{ topic }}</dt>
          <dd :key="text">{{ text }}</dd>
        </template>
      </dl>
      <p v-if="bar.description" class="abm-about"><b>{{ bar.name }}</b> {{ bar.description }}</p>
    </dialog>
    <div v-if="notice" :class="['abm-notice', 'abm-' + notice.kind]" role="alert">
      <p>{{ notice.text }}</p>
      <button type="button" :aria-label="texts.close" @click="act({ do: 'dismiss' })">×</button>
    </div>
  </header>
</template>

<script>
module.exports = {
  data() {
    return { entry: { sent: true }, seen: 0, large: false };
  },
  created() {
    this.large = this.stored((storage) => storage.getItem("abm-large")) === "true";
  },
  watch: {
    revision() {
      if (this.entry.sent) this.entry = { sent: true };
    },
  },
  methods: {
    enlarge() {
      this.large = !this.large;
      this.stored((storage) => storage.setItem("abm-large", this.large));
    },
    stored(use) {
      try {
        return use(localStorage);
      } catch {
        return null; // A browser may forbid it.
      }
    },
    send() {
      if (!this.entry.sent) this.act({ do: "set", key: this.entry.key, value: this.entry.value });
      this.entry.sent = true;
    },
    upload(event) {
      const [file] = event.target.files, reader = new FileReader();
      if (!file) return;
      reader.onloadend = () => {
        this.act({ do: "upload", name: file.name, content: (reader.result || "").split(",")[1] || "" });
        event.target.value = "";
      };
      reader.readAsDataURL(file.slice(0, 10000001)); // One byte over the limit is enough to be refused.
    },
  },
};
</script>
