import "@quiesce/quiesce/sweeper";
