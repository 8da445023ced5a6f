# Three servers that share a bucket. The secret `fyke` holds their variables: FYKE_STORE,
# FYKE_API_KEY and the bucket's AWS_*. See docs/operations.md.

apiVersion: apps/v1
kind: Deployment
metadata:
  name: fyke
spec:
  replicas: 3
  selector:
    matchLabels: &labels
      app.kubernetes.io/name: fyke
  strategy:
    rollingUpdate:
      maxUnavailable: 0
      maxSurge: 1
  template:
    metadata:
      labels: *labels
    spec:
      automountServiceAccountToken: false
      # The service would otherwise add variables that begin with FYKE_.
      enableServiceLinks: false
      # Longer than --drain-time and --shutdown-timeout together.
      terminationGracePeriodSeconds: 30
      securityContext:
        runAsNonRoot: true
        seccompProfile:
          type: RuntimeDefault
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: *labels
      containers:
        - name: fyke
          # The name under which you pushed the image of deploy/Dockerfile.
          image: registry.example.com/fyke:0.1.0
          envFrom:
            - secretRef:
                name: fyke
          env:
            # New connections keep coming until every node has heard that the pod is stopping.
            - name: FYKE_DRAIN_TIME
              value: 5s
            # The kubelet does not count the cache, whose files have no names. So the server itself
            # keeps it within the ephemeral storage requested below, leaving room for sets and logs.
            - name: FYKE_MAX_CACHE_BYTES
              value: 18GiB
          ports:
            - name: http
              containerPort: 7431
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            failureThreshold: 60
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 3
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 10
            timeoutSeconds: 5
          resources:
            requests: {cpu: "1", memory: 2Gi, ephemeral-storage: 20Gi}
            # Work and loaded sets keep to 3/4 of this memory, unless FYKE_MAX_MEMORY is set.
            limits: {cpu: "2", memory: 8Gi, ephemeral-storage: 20Gi}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities:
              drop: [ALL]
          volumeMounts:
            - name: cache
              mountPath: /data
      volumes:
        - name: cache
          emptyDir: {}
---
apiVersion: v1
kind: Service
metadata:
  name: fyke
spec:
  selector:
    app.kubernetes.io/name: fyke
  ports:
    - name: http
      port: 7431
      targetPort: http
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: fyke
spec:
  maxUnavailable: 1
  selector:
    matchLabels:
      app.kubernetes.io/name: fyke
