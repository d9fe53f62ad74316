# Seeds 0 to 999, as 20 pods of 50. A failed pod's log names the seed, which fails anywhere.
apiVersion: batch/v1
kind: Job
metadata:
  name: simvenue-chaos
  namespace: simvenue
spec:
  completionMode: Indexed
  completions: 20
  parallelism: 10
  # A seed that failed would fail again, and the other indexes should still run.
  backoffLimitPerIndex: 0
  podFailurePolicy:
    rules:
      - action: Ignore  # an eviction says nothing of the seeds
        onPodConditions:
          - {type: DisruptionTarget, status: "True"}
  template:
    metadata:
      labels:
        app.kubernetes.io/name: simvenue-chaos
    spec:
      restartPolicy: Never
      activeDeadlineSeconds: 7200
      automountServiceAccountToken: false
      enableServiceLinks: false
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: chaos
          image: simvenue:local
          command:
            - sh
            - -c
            - exec simvenue chaos --seed "$((FIRST_SEED + JOB_COMPLETION_INDEX * RUNS))" --runs "$RUNS"
          env:
            - {name: FIRST_SEED, value: "0"}
            - {name: RUNS, value: "50"}
          resources:
            requests: {cpu: "1", memory: 512Mi}
            limits: {memory: 2Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - name: tmp
          emptyDir: {sizeLimit: 2Gi}
